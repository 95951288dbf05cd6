// A module imports this if a function that may yield can get to code that the compiler cannot follow. A bundle without
// it, or escaping-blocks.ts, is compiled so that only the functions that are seen to wait can be suspended.
export {};
