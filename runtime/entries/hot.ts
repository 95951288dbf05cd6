// What a development server adds to each module.
export { remove, replace } from "../tasks/hot.js";
