/** The ways in which a process is asked to stop: by Ctrl-C, by `kill` or a scheduler, and by a terminal that closes. */
export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
