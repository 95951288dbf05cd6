// Runs one test as a module.
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import vm from "node:vm";
import { parse } from "@babel/parser";
import { getOuterBindingIdentifiers, isDeclaration } from "@babel/types";
import { compile, CompileError } from "../../dist/compiler/index.js";
import { asFunction, loadRuntime } from "../../test/support/realm.js";

const SHARED_USES = 100;
/** An asynchronous test gets this many turns of the event loop. */
const TURNS = 100;

// The tests' modules end in .js, and are compiled as the dialect all the same.
const asDialect = (file) => file.replace(/\.js$/, ".ame");
const host = {
  resolve: (specifier, importer) =>
    /^\..*\.js$/.test(specifier) ? asDialect(resolve(dirname(importer), specifier)) : undefined,
  read: (file) => readFileSync(file.replace(/\.ame$/, ".js"), "utf8"),
};

function translate(source, file, mode) {
  return mode ? compile(source, { filename: asDialect(file), mode, host }).code : source;
}

const harness = new Map();

/** A file of the harness is a module too, compiled when the test is, and puts what it declares on the global object. */
function harnessScript(file, mode) {
  const key = `${mode} ${file}`;
  if (!harness.has(key)) {
    const source = readFileSync(file, "utf8");
    const declarations = parse(source).program.body.filter(isDeclaration);
    const names = declarations.flatMap((node) => Object.keys(getOuterBindingIdentifiers(node)));
    harness.set(key, asFunction(translate(`${source}\n;Object.assign(globalThis, { ${names} });`, file, mode), file));
  }
  return harness.get(key);
}

const HOOKS = new vm.Script(`(hooks) => {
  globalThis.print = (text) => hooks.print(text);
  globalThis.$262 = {
    global: globalThis,
    createRealm: () => hooks.createRealm(),
    evalScript: (text) => hooks.evalScript(text),
    detachArrayBuffer: (buffer) => hooks.detach(buffer),
  };
  return $262;
}`);

function createRealm(print) {
  const context = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  Object.assign(context, { performance, setImmediate, setTimeout });
  HOOKS.runInContext(context)({
    print,
    createRealm: () => createRealm(print).$262,
    evalScript: (text) => vm.runInContext(text, context),
    detach: (buffer) => void structuredClone(buffer, { transfer: [buffer] }),
  });
  return context;
}

function moduleLoader(context, mode, runtime) {
  const modules = new Map();
  const synthetic = (values) =>
    new vm.SyntheticModule(
      Object.keys(values),
      function () {
        for (const name of Object.keys(values)) this.setExport(name, values[name]);
      },
      { context },
    );
  const create = (file) => {
    if (file.startsWith("ame-lang/")) return synthetic(runtime);
    const source = readFileSync(file, "utf8");
    if (file.endsWith(".json")) return synthetic({ default: context.JSON.parse(source) });
    return new vm.SourceTextModule(translate(source, file, mode), {
      context,
      identifier: file,
      importModuleDynamically,
    });
  };
  const get = (file) => modules.get(file) ?? modules.set(file, create(file)).get(file);
  const find = (name, { identifier }) => get(name.startsWith("ame-lang/") ? name : resolve(dirname(identifier), name));
  let linking = Promise.resolve();
  const link = (module) =>
    (linking = linking.catch(() => {}).then(() => module.status === "unlinked" && module.link(find)));
  async function importModuleDynamically(name, importer) {
    const module = find(name, importer);
    await link(module);
    await module.evaluate();
    return module;
  }
  return { get, link };
}

function nameOf(error) {
  return error instanceof CompileError ? "SyntaxError" : (error?.constructor?.name ?? typeof error);
}

class Realm {
  printed = [];
  uses = 0;
  included = new Set();
  context = createRealm((text) => void this.printed.push(text));

  constructor(mode) {
    if (!mode) return;
    const { host, runtime } = loadRuntime(this.context, mode);
    host.warn = () => {};
    // These tests never block, so their fragments would otherwise keep no log.
    runtime.registers.blocksAnywhere = process.env.AME_LOG === "1";
    this.runtime = runtime;
  }
}

const shared = new Map();

/**
 * Gives null if the test passes, and otherwise the reason. Without a `mode`, nothing is compiled. Making a realm takes
 * longer than most tests, so those that leave the built-ins alone share one. Only a failure in a new one counts.
 */
export async function execute(checkout, test, mode) {
  if (test.isTidy) {
    if (!(shared.get(mode)?.uses < SHARED_USES)) shared.set(mode, new Realm(mode));
    if ((await executeIn(shared.get(mode), checkout, test, mode)) === null) return null;
    shared.delete(mode);
  }
  return executeIn(new Realm(mode), checkout, test, mode);
}

async function executeIn(realm, checkout, test, mode) {
  const { context, runtime, included } = realm;
  const printed = (realm.printed = []);
  realm.uses++;
  let phase = "harness";
  try {
    for (const name of test.includes.filter((it) => !included.has(it))) {
      harnessScript(join(checkout, "harness", name), mode).runInContext(context)(() => runtime);
      included.add(name);
    }
    const loader = moduleLoader(context, mode, runtime);
    phase = "parse";
    const module = loader.get(test.file);
    if (test.negative?.phase === "parse") return "It was accepted.";
    phase = "resolution";
    await loader.link(module);
    phase = "runtime";
    let outcome;
    module.evaluate().then(
      () => (outcome = {}),
      (error) => (outcome = { error }),
    );
    const isOver = () => outcome && ("error" in outcome || !test.isAsync || printed.length > 0);
    for (let turn = 0; turn < TURNS && !isOver(); turn++) await new Promise(setImmediate);
    if (!isOver()) return "It did not finish.";
    if ("error" in outcome) throw outcome.error;
  } catch (error) {
    const expected = phase === test.negative?.phase && nameOf(error) === test.negative.type;
    return expected ? null : `${nameOf(error)}: ${error?.message}`;
  }
  if (test.negative) return "Nothing was thrown.";
  return !test.isAsync || printed[0] === "Test262:AsyncTestComplete" ? null : printed[0];
}
