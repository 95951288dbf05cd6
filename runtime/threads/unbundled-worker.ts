import { serve } from "./worker.js";

serve((url) => import(url!));
