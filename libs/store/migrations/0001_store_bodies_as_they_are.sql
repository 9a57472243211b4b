-- These arrive compressed, so trying that again would only cost time.
ALTER TABLE "event_payloads" ALTER COLUMN "body" SET STORAGE EXTERNAL;--> statement-breakpoint
ALTER TABLE "event_matches" ALTER COLUMN "gates" SET STORAGE EXTERNAL;--> statement-breakpoint
-- Rows that are written once may as well stay whole, while they fit a page.
ALTER TABLE "event_payloads" SET (toast_tuple_target = 8160);--> statement-breakpoint
ALTER TABLE "event_matches" SET (toast_tuple_target = 8160);
