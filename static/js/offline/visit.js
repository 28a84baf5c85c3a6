// How far apart two readings of one visit may be. The server states it on every page.

export const VISIT_MS = Number(document.documentElement.dataset.visitMs);
