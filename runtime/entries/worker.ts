// What a bundled worker starts with.
export { serve } from "../threads/worker.js";
