type LogMethod = (fields: object, message: string) => void;

/** The part of pino that libraries and plug-ins may rely on. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}
