import { pathToFileURL } from "node:url";
import { isInPackage } from "../../compiler/base/resolve.js";
import { printDiagnostics } from "../print.js";
import { mapComment, withInlineMap, type Compiled, type FileOptions, type Project } from "../project.js";

/** Compiles a file for Node to evaluate, and prints its warnings. The code ends with the comment for its map. */
export function compileForNode(project: Project, file: string, options: FileOptions): Compiled {
  // Debuggers look for a map only in the workspace, so the user's own files carry theirs.
  const compiled = project.compile(file, { ...options, linkMap: isInPackage(file) });
  printDiagnostics(compiled.diagnostics);
  // Node takes a path here, but not a `file:` URL.
  const code = compiled.mapFile
    ? `${compiled.code}\n${mapComment(pathToFileURL(compiled.mapFile).pathname)}`
    : withInlineMap(compiled, pathToFileURL(file).href);
  return { ...compiled, code };
}
