// What inspectable code calls, so that the explorer can see the state in closures, private fields and modules.
export { expose, exposeClass, exposeModule } from "../stepped/exposure.js";
