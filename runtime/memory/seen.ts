export function forgetSeen(): void {}
