apiVersion: v1
kind: Pod
metadata:
  {{- include "rouse.metadata" (list . "test") | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  {{- include "rouse.restrictedPod" (list . 1000) | nindent 2 }}
  automountServiceAccountToken: false
  restartPolicy: Never
  containers:
    - name: test
      image: {{ include "rouse.image" . | quote }}
      {{- include "rouse.restrictedContainer" . | nindent 6 }}
      env:
        - name: ROUSE_API_KEY
          {{ include "rouse.credential" (list . "api-key") }}
      resources: {{ toJson .Values.services.defaults.resources }}
      command:
        - node
        - --input-type=module
        - --eval
        - |
          // A pod that has just started may be slow to answer.
          async function ask(service, path, triesLeft = 30) {
            const headers = { 'X-API-Key': process.env.ROUSE_API_KEY };
            const response = await fetch(`http://{{ include "rouse.name" . }}-${service}:21212${path}`, { headers });
            if (response.ok) return response.json();
            if (response.status !== 503 || triesLeft === 1) throw new Error(`${service}${path}: ${await response.text()}`);
            await new Promise((resolve) => setTimeout(resolve, 1000));
            return ask(service, path, triesLeft - 1);
          }
          for (const service of {{ include "rouse.services" . | fromYaml | keys | sortAlpha | toJson }}) await ask(service, '/ready');
          const { problems } = await ask('console', '/overview');
          console.log('Every service is ready. Problems in the config:', problems);
          if (problems.some(({ severity }) => severity === 'error')) process.exit(1);
