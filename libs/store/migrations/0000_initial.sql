CREATE TABLE "actions" (
	"id" uuid PRIMARY KEY NOT NULL,
	"task_id" uuid NOT NULL,
	"position" bigint GENERATED ALWAYS AS IDENTITY (sequence name "actions_position_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"platform" text NOT NULL,
	"action" jsonb NOT NULL,
	"closing" boolean DEFAULT false NOT NULL,
	"sticky_key" text,
	"state" text DEFAULT 'pending' NOT NULL,
	"reason" text,
	"url" text,
	"attempts" integer DEFAULT 0 NOT NULL,
	"parts_sent" integer DEFAULT 0 NOT NULL,
	"due_at" timestamp with time zone DEFAULT now() NOT NULL,
	"give_up_at" timestamp with time zone DEFAULT now() + interval '24 hours' NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "echoes" (
	"action_id" uuid NOT NULL,
	"key" text NOT NULL,
	"expires_at" timestamp with time zone NOT NULL,
	"event_id" uuid
);
--> statement-breakpoint
CREATE TABLE "event_matches" (
	"event_id" uuid PRIMARY KEY NOT NULL,
	"verdicts" jsonb NOT NULL,
	"gates" "bytea",
	"actuals" jsonb,
	"hydrated" jsonb NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "event_payloads" (
	"event_id" uuid PRIMARY KEY NOT NULL,
	"attrs" jsonb NOT NULL,
	"body" "bytea"
);
--> statement-breakpoint
CREATE TABLE "events" (
	"id" uuid PRIMARY KEY NOT NULL,
	"source" text NOT NULL,
	"type" text NOT NULL,
	"actor" text NOT NULL,
	"subject" text NOT NULL,
	"summary" text DEFAULT '' NOT NULL,
	"platform" text NOT NULL,
	"state" text DEFAULT 'received' NOT NULL,
	"reason" text,
	"delivery_id" text,
	"delivery_expires_at" timestamp with time zone,
	"dedup_key" text,
	"occurrence" text,
	"own" boolean DEFAULT false NOT NULL,
	"echo_key" text,
	"only_rule" text,
	"replay_of" uuid,
	"parent_task_id" uuid,
	"root_event_id" uuid,
	"depth" integer DEFAULT 0 NOT NULL,
	"due_at" timestamp with time zone DEFAULT now() + interval '2 seconds' NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "config_revisions" (
	"hash" text PRIMARY KEY NOT NULL,
	"files" jsonb NOT NULL,
	"loaded_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "refusals" (
	"source" text NOT NULL,
	"kind" text NOT NULL,
	"count" bigint NOT NULL,
	"last_reason" text NOT NULL,
	"last_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "refusals_source_kind_pk" PRIMARY KEY("source","kind")
);
--> statement-breakpoint
CREATE TABLE "served_sources" (
	"service" text NOT NULL,
	"source" text NOT NULL,
	CONSTRAINT "served_sources_service_source_pk" PRIMARY KEY("service","source")
);
--> statement-breakpoint
CREATE TABLE "attempts" (
	"task_id" uuid NOT NULL,
	"number" integer NOT NULL,
	"worker_name" text NOT NULL,
	"outcome" text,
	"reason" text,
	"result" jsonb,
	"model" text,
	"input_tokens" bigint,
	"output_tokens" bigint,
	"cost_usd" double precision,
	"started_at" timestamp with time zone DEFAULT now() NOT NULL,
	"ended_at" timestamp with time zone,
	CONSTRAINT "attempts_task_id_number_pk" PRIMARY KEY("task_id","number")
);
--> statement-breakpoint
CREATE TABLE "task_inputs" (
	"task_id" uuid PRIMARY KEY NOT NULL,
	"prompt" text NOT NULL,
	"output_prompt" text,
	"worker" jsonb NOT NULL,
	"respond_to" jsonb
);
--> statement-breakpoint
CREATE TABLE "task_logs" (
	"task_id" uuid NOT NULL,
	"id" bigint GENERATED ALWAYS AS IDENTITY (sequence name "task_logs_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"attempt" integer NOT NULL,
	"step" integer NOT NULL,
	"text" text NOT NULL,
	CONSTRAINT "task_logs_task_id_id_pk" PRIMARY KEY("task_id","id")
);
--> statement-breakpoint
CREATE TABLE "tasks" (
	"id" uuid PRIMARY KEY NOT NULL,
	"event_id" uuid NOT NULL,
	"worker_name" text NOT NULL,
	"rule" text NOT NULL,
	"state" text NOT NULL,
	"reason" text,
	"error" text,
	"exit_code" integer,
	"attempts" integer DEFAULT 0 NOT NULL,
	"attempts_forgiven" integer DEFAULT 0 NOT NULL,
	"unapproved" boolean DEFAULT false NOT NULL,
	"group_key" text,
	"occurrence" text,
	"not_before" timestamp with time zone,
	"lease" uuid,
	"lease_until" timestamp with time zone,
	"cancel_reason" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"started_at" timestamp with time zone,
	"ended_at" timestamp with time zone,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "worker_waits" (
	"worker_name" text PRIMARY KEY NOT NULL,
	"kind" text NOT NULL,
	"reason" text NOT NULL,
	"until" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "join_arrivals" (
	"rule" text NOT NULL,
	"pass" text NOT NULL,
	"worker_name" text NOT NULL,
	"completion" jsonb NOT NULL,
	"task_id" uuid NOT NULL,
	"root_event_id" uuid NOT NULL,
	"depth" integer NOT NULL,
	"deadline" timestamp with time zone NOT NULL,
	CONSTRAINT "join_arrivals_rule_pass_worker_name_pk" PRIMARY KEY("rule","pass","worker_name")
);
--> statement-breakpoint
CREATE TABLE "trigger_state" (
	"scope" text NOT NULL,
	"key" text NOT NULL,
	"value" jsonb,
	"touched_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "trigger_state_scope_key_pk" PRIMARY KEY("scope","key")
);
--> statement-breakpoint
ALTER TABLE "actions" ADD CONSTRAINT "actions_task_id_tasks_id_fk" FOREIGN KEY ("task_id") REFERENCES "public"."tasks"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "echoes" ADD CONSTRAINT "echoes_action_id_actions_id_fk" FOREIGN KEY ("action_id") REFERENCES "public"."actions"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "event_matches" ADD CONSTRAINT "event_matches_event_id_events_id_fk" FOREIGN KEY ("event_id") REFERENCES "public"."events"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "event_payloads" ADD CONSTRAINT "event_payloads_event_id_events_id_fk" FOREIGN KEY ("event_id") REFERENCES "public"."events"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "attempts" ADD CONSTRAINT "attempts_task_id_tasks_id_fk" FOREIGN KEY ("task_id") REFERENCES "public"."tasks"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "task_inputs" ADD CONSTRAINT "task_inputs_task_id_tasks_id_fk" FOREIGN KEY ("task_id") REFERENCES "public"."tasks"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "task_logs" ADD CONSTRAINT "task_logs_task_id_tasks_id_fk" FOREIGN KEY ("task_id") REFERENCES "public"."tasks"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_event_id_events_id_fk" FOREIGN KEY ("event_id") REFERENCES "public"."events"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "actions_by_task" ON "actions" USING btree ("task_id","position");--> statement-breakpoint
CREATE INDEX "actions_owed" ON "actions" USING btree ("due_at") WHERE state in ('pending', 'sending', 'blocked');--> statement-breakpoint
CREATE UNIQUE INDEX "actions_one_sticky_sender" ON "actions" USING btree ("sticky_key") WHERE sticky_key is not null and state = 'sending';--> statement-breakpoint
CREATE UNIQUE INDEX "echoes_by_action" ON "echoes" USING btree ("action_id","key");--> statement-breakpoint
CREATE INDEX "echoes_by_key" ON "echoes" USING btree ("key");--> statement-breakpoint
CREATE UNIQUE INDEX "events_delivery" ON "events" USING btree ("source","delivery_id") WHERE delivery_id is not null;--> statement-breakpoint
CREATE UNIQUE INDEX "events_active_dedup" ON "events" USING btree ("source","dedup_key") WHERE dedup_key is not null and state in ('received', 'matched', 'dispatched');--> statement-breakpoint
CREATE INDEX "events_by_state" ON "events" USING btree ("state","id");--> statement-breakpoint
CREATE INDEX "events_by_source" ON "events" USING btree ("source","id");--> statement-breakpoint
CREATE INDEX "events_by_root" ON "events" USING btree ("root_event_id") WHERE root_event_id is not null;--> statement-breakpoint
CREATE INDEX "attempts_by_worker" ON "attempts" USING btree ("worker_name","started_at");--> statement-breakpoint
CREATE INDEX "tasks_by_event" ON "tasks" USING btree ("event_id");--> statement-breakpoint
CREATE INDEX "tasks_by_state" ON "tasks" USING btree ("state","id");--> statement-breakpoint
CREATE INDEX "tasks_by_worker" ON "tasks" USING btree ("worker_name","id");--> statement-breakpoint
CREATE INDEX "tasks_waiting" ON "tasks" USING btree ("worker_name","event_id","id") WHERE state = 'pending';--> statement-breakpoint
CREATE INDEX "tasks_running" ON "tasks" USING btree ("worker_name") WHERE state = 'dispatched';--> statement-breakpoint
CREATE INDEX "tasks_by_group" ON "tasks" USING btree ("group_key","worker_name") WHERE group_key is not null;--> statement-breakpoint
CREATE INDEX "tasks_by_occurrence" ON "tasks" USING btree ("occurrence") WHERE occurrence is not null;