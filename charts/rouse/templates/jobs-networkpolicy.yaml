{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "rouse.jobsMetadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      rouse.dev/release: {{ include "rouse.installation" . | quote }}
  policyTypes: [Ingress, Egress]
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
    {{- with .Values.networkPolicy.jobsEgress }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end }}
