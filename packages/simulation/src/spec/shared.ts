export const TEXT = { type: "text" } as const;
export const COUNT = { type: "number", integer: true, min: 0 } as const;
