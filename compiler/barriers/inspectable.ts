// Inspectable code is stepped, and also shows the explorer the state in closures, private fields and modules.
import type { Unit } from "../analyze/variables/model.js";
import type { Barriers } from "../transform/barriers.js";
import * as b from "../transform/build.js";
import { capturedLocals } from "../transform/variables.js";
import { stepped } from "./stepped.js";

/** Everything in frames that the closures can see. */
function capturedValues(closures: Unit[], more: b.Expr[] = []): b.Expr {
  return b.array([...capturedLocals(null, closures).map((it) => b.id(it.inClosures)), ...more]);
}

export const inspectable: Barriers = {
  ...stepped,
  preloads: () => ["inspect"],
  needsExactFrames: true,

  exposeFunction(file, closures, site, more) {
    const asked = b.binary("<", file.register("ame$"), b.number(0));
    return [b.when(asked, [b.returns(file.call("expose", site, capturedValues(closures, more)))])];
  },

  exposeClass(file, node, closures, fields) {
    const object = file.id("object");
    const values = fields.map((key) =>
      b.spread(b.conditional(b.binary("in", key, object), b.array([b.member(object, key)]), b.array([]))),
    );
    const captured = b.arrow([], capturedValues(closures));
    return [
      b.statement(file.call("exposeClass", b.THIS, file.site(node), captured, b.arrow([object], b.array(values)))),
    ];
  },

  exposeModule: (file, roots) => [
    b.statement(file.call("exposeModule", b.string(`${file.name}:1:1`), b.arrow([], b.array(roots)))),
  ],
};
