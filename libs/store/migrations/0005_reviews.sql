CREATE TABLE "reviews" (
	"action_id" uuid PRIMARY KEY NOT NULL,
	"key" text NOT NULL,
	"origin_id" uuid NOT NULL,
	"sticky_key" text NOT NULL,
	"commit" text,
	"url" text,
	"resolved" jsonb NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE INDEX "reviews_by_key" ON "reviews" USING btree ("key");--> statement-breakpoint
CREATE INDEX "reviews_by_age" ON "reviews" USING btree ("created_at");