import { serve } from "./worker.js";

serve(async ({ url, history }) => {
  if (history !== null) (await import("./history.js")).recordInto(history);
  return import(url!);
});
