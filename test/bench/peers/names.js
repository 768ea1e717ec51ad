export const NAMES = ['ping', ...Array.from({ length: 9 }, (_, n) => `command${n}`)]
