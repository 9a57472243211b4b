CREATE TABLE "task_changes" (
	"task_id" uuid NOT NULL,
	"attempt" integer NOT NULL,
	"summary" jsonb NOT NULL,
	"patch" "bytea" NOT NULL,
	CONSTRAINT "task_changes_task_id_attempt_pk" PRIMARY KEY("task_id","attempt")
);
--> statement-breakpoint
ALTER TABLE "actions" ADD COLUMN "approved" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "task_inputs" ADD COLUMN "repository" jsonb;--> statement-breakpoint
ALTER TABLE "task_changes" ADD CONSTRAINT "task_changes_task_id_tasks_id_fk" FOREIGN KEY ("task_id") REFERENCES "public"."tasks"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
-- Format 1 would ignore each of these: it would post unapproved or unsanitised text, or check out something else.
CREATE TRIGGER raise_format_for_options AFTER INSERT OR UPDATE OF worker, repository ON task_inputs FOR EACH ROW
WHEN (
  NEW.repository IS NOT NULL
  OR NEW.worker ? 'checkoutOptions'
  OR NEW.worker @? '$.policy.hold[0]'
  OR NEW.worker @? '$.policy.sanitize.mentions'
)
EXECUTE FUNCTION require_format_2();
