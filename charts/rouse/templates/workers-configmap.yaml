{{- if not .Values.config.existingWorkersConfigMap }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "rouse.metadata" (list . "workers") | nindent 2 }}
data:
  {{- range $name, $worker := .Values.config.workers }}
  {{ $name }}.yml: {{ ternary $worker (toYaml $worker) (kindIs "string" $worker) | quote }}
  {{- end }}
{{- end }}
