{{- range $name, $service := include "rouse.services" . | fromYaml }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "rouse.metadata" (list $ $name) | nindent 2 }}
spec:
  type: {{ $service.serviceType }}
  selector:
    {{- include "rouse.selector" (list $ $name) | nindent 4 }}
  ports:
    - { name: http, port: 21212, targetPort: http }
{{- end }}
