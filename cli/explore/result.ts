export type * from "../../runtime/explore/result.js";
