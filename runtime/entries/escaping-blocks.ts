// A module imports this, before all else, if something that may block can get to code that the compiler cannot follow.
import { r } from "../memory/registers.js";

r.blocksAnywhere = true;
