{{- if not .Values.config.existingConfigMap }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "rouse.metadata" (list . "project") | nindent 2 }}
data:
  {{- range $file, $content := merge (dict "cue.yaml" .Values.config.cue "rouse.yaml" .Values.config.rouse) .Values.config.files }}
  {{ $file | quote }}: {{ ternary $content (toYaml $content) (kindIs "string" $content) | quote }}
  {{- end }}
{{- end }}
