-- These arrive deflated, so trying to compress them again would only cost time.
ALTER TABLE "event_payloads" ALTER COLUMN "body" SET STORAGE EXTERNAL;
--> statement-breakpoint
ALTER TABLE "event_matches" ALTER COLUMN "gates" SET STORAGE EXTERNAL;
