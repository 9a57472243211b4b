{{- range $name, $port := dict "postgres" 5432 "redis" 6379 }}
{{- if (get $.Values $name).bundled }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "rouse.metadata" (list $ $name) | nindent 2 }}
spec:
  selector:
    {{- include "rouse.selector" (list $ $name) | nindent 4 }}
  ports:
    - { name: store, port: {{ $port }}, targetPort: store }
{{- end }}
{{- end }}
