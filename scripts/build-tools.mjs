// Build steps of the editor tools.
export async function buildTools() {}
