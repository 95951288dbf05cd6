// Compiles and explores, away from the page's thread.
import { link } from "../checker/search/link.js";
import { separationFrom } from "../checker/report/promises.js";
import { separationWarning } from "../compiler/analyze/separation/index.js";
import { compile, CompileError } from "../compiler/index.js";
import { failRun, search } from "../checker/search/index.js";
import { FILENAME, type Answers, type Reply, type Request } from "./protocol.js";

const MAX_SECONDS = 30;

const rejections = new Set<string>();

const JOBS: { [Job in keyof Answers]: (request: Request) => Promise<Answers[Job]> } = {
  async compile({ source, mode }) {
    try {
      const { code, diagnostics } = compile(source, { filename: FILENAME, mode });
      return { code, diagnostics };
    } catch (error) {
      if (error instanceof CompileError) return { diagnostics: error.diagnostics };
      throw error;
    }
  },

  async separation({ source }) {
    return separationFrom(separationWarning([FILENAME], { resolve: () => undefined, read: () => source }));
  },

  async explore({ source, mode }) {
    const { code } = compile(source, { filename: FILENAME, mode, instrumentation: "inspectable", entry: true });
    const result = await search(
      { mode, code: link(code), sources: { [FILENAME]: source } },
      { maxSeconds: MAX_SECONDS },
    );
    // A browser tells of an unhandled rejection in a later task, when the run that caused it is over.
    for (let turn = 0; turn < 2; turn++) await new Promise((resolve) => setTimeout(resolve));
    for (const reason of rejections) {
      const message = `Some run left a promise rejected (${reason}). Only \`ame explore\` can tell which.`;
      result.omissions.push({ kind: "unsupported", message });
      result.complete = false;
    }
    rejections.clear();
    return result;
  },
};

addEventListener("message", async ({ data, ports: [port] }: MessageEvent<Request>) => {
  const reply: Reply = await JOBS[data.job](data).then(
    (answer) => ({ answer }),
    (error: Error) => ({ failure: error.message }),
  );
  port.postMessage(reply);
});

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  rejections.add(String(event.reason));
});
addEventListener("error", (event) => {
  event.preventDefault();
  failRun(event.error);
});
