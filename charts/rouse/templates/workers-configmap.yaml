{{- if not .Values.config.existingWorkersConfigMap }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "rouse.metadata" (list . "workers") | nindent 2 }}
data:
  {{- range $name, $worker := .Values.config.workers }}
  {{- $text := $worker }}
  {{- if kindIs "map" $worker }}
    {{- /* Helm reads YAML 1.1, in which a rule's key `on` is the boolean true. */}}
    {{- range $rule := ternary $worker.events (list $worker.events) (kindIs "slice" $worker.events) }}
      {{- if and (kindIs "map" $rule) (hasKey $rule "true") }}
        {{- $_ := unset (set $rule "on" (get $rule "true")) "true" }}
      {{- end }}
    {{- end }}
    {{- $text = toYaml $worker }}
  {{- end }}
  {{ $name }}.yml: {{ quote $text }}
  {{- end }}
{{- end }}
