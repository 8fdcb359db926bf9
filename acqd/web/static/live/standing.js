export function showStanding() {}
