// Finds the file that an uncompiled function came from, so that a warning can say what to include. Only the engine's
// inspector knows.
import type { Session } from "node:inspector";
import { process } from "./platform.js";

interface Remote {
  objectId?: string;
  type?: string;
  value?: { scriptId?: string };
}
type Properties = { name: string; value?: Remote }[];
interface Reply {
  result: Remote & Properties;
  internalProperties?: Properties;
}

/** A session in the same thread answers at once. */
function ask(session: Session, method: string, parameters = {}): Reply {
  let reply: unknown;
  session.post(method, parameters, (_, result) => (reply = result));
  return reply as Reply;
}

/** The script of a function, of a bound function's target, or of a trap of a proxy. */
function scriptOf(session: Session, remote: Remote | undefined): string | undefined {
  if (!remote?.objectId) return undefined;
  const reply = ask(session, "Runtime.getProperties", { objectId: remote.objectId, ownProperties: true });
  const slot = (name: string): Remote | undefined => reply.internalProperties?.find((it) => it.name === name)?.value;
  const trap = remote.type === "object" ? reply.result.find((it) => it.value?.type === "function")?.value : undefined;
  let script = slot("[[FunctionLocation]]")?.value?.scriptId;
  for (const inner of [slot("[[TargetFunction]]"), slot("[[Handler]]"), slot("[[Target]]"), trap]) {
    script ??= scriptOf(session, inner);
  }
  return script;
}

const urls = new Map<string, string>();

/** The URL of each one's script, or "" for the engine's own code. */
function locate(values: object[]): string[] {
  const session = new (process!.getBuiltinModule("node:inspector").Session)();
  const name = "__ameLocated";
  session.connect();
  try {
    session.on("Debugger.scriptParsed", ({ params }) => urls.set(params.scriptId, params.url));
    return values.map((value) => {
      Reflect.set(globalThis, name, value);
      const script = scriptOf(session, ask(session, "Runtime.evaluate", { expression: name }).result);
      // This lists every script, which takes tens of milliseconds.
      if (script !== undefined && !urls.has(script)) ask(session, "Debugger.enable");
      return urls.get(script!) ?? "";
    });
  } finally {
    Reflect.deleteProperty(globalThis, name);
    session.disconnect();
  }
}

/** The start of a sentence that says how to get it compiled. Undefined where that cannot be found out. */
export function adviceOn(culprit: object | string): string | undefined {
  try {
    const [url, own] = typeof culprit === "string" ? [culprit] : locate([culprit, locate]);
    // In a bundle, everything comes from one file.
    if (url === own) return undefined;
    if (url.startsWith("node:")) return "It is part of the host, so";
    const file = url.startsWith("file:") ? process!.getBuiltinModule("node:url").fileURLToPath(url) : url;
    const paths = process!.getBuiltinModule("node:path");
    if (!paths.isAbsolute(file)) return "It has no file that could be compiled, so";
    const path = paths.relative(".", file).replaceAll("\\", "/");
    const name = /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(file.replaceAll("\\", "/"))?.[1];
    return `Compile it with \`--include ${name ?? (path.startsWith("../") ? path : `./${path}`)}\`,`;
  } catch {
    return undefined;
  }
}
