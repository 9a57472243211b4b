{{/* The part of `secrets` that one service uses, as YAML. It takes the secrets and the service's name. */}}
{{- define "rouse.secretsOf" -}}
{{- $name := last . }}
{{- $kept := dict }}
{{- range $section, $given := first . }}
  {{- $keys := list }}
  {{- $writing := list "api_url" "token" "app_id" "private_key" }}
  {{- if has $section (list "sources" "tokens") }}
    {{- if eq $name (get (dict "sources" "ingress" "tokens" "dispatcher") $section) }}
      {{- $keys = keys $given }}
    {{- end }}
  {{- else if eq $name "ingress" }}
    {{- $keys = list "webhook_secret" "signing_token" "signing_secret" "secret_token" "verify_token" "app_secret" }}
  {{- else if eq $name "responder" }}
    {{- $keys = append $writing "bot_token" }}
  {{- else if and (eq $name "trigger") $given.redeliver }}
    {{- $keys = concat $writing (list "read_token" "redeliver") }}
  {{- else if ne $name "console" }}
    {{- $keys = ternary (list "api_url" "read_token") $writing (not (empty $given.read_token)) }}
  {{- end }}
  {{- range $key, $value := $given }}
    {{- if has $key $keys }}
      {{- $kept = merge $kept (dict $section (dict $key $value)) }}
    {{- end }}
  {{- end }}
{{- end }}
{{- toYaml $kept }}
{{- end -}}
