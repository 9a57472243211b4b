# Both images are built from docker/ and pushed to a registry of yours. An empty tag is the chart's appVersion.
image:
  repository: rouse
  tag: ""
  pullPolicy: IfNotPresent
workerImage:
  repository: rouse-worker
  tag: ""
# Names of Secrets. Jobs use them too, so they must also exist in the Jobs' namespace.
imagePullSecrets: []

# The project. Changes reach running pods within a minute or two, with no restart.
config:
  # By name: what would be in workers/NAME.yml, as a map or as text.
  workers: {}
  cue: {}
  rouse: {}
  # Further files beside cue.yaml, such as prompts and plug-ins. Their names cannot hold a slash.
  files: {}
  # ConfigMaps of your own: one in place of cue, rouse and files; one in place of workers.
  existingConfigMap: ""
  existingWorkersConfigMap: ""

# As in secrets.yml. Each service gets a Secret with only the keys that it uses.
secrets: {}
# A Secret with the key secrets.yml, for every service that names none of its own.
existingSecret: ""
# Made at install, and kept across upgrades, unless given.
apiKey: ""

# app.startup fires once for each app version and value of this.
startupId: ""
logLevel: info

# Every service takes each key under `defaults`.
services:
  defaults:
    replicas: 1
    # Connections to Postgres, per pod.
    poolSize: 8
    resources:
      requests: { cpu: 100m, memory: 192Mi }
      limits: { memory: 512Mi }
    serviceType: ClusterIP
    existingSecret: ""
    env: {}
    podAnnotations: {}
    nodeSelector: {}
    tolerations: []
    affinity: {}
  ingress:
    poolSize: 4
  trigger: {}
  matcher: {}
  dispatcher: {}
  responder: {}
  console: {}

# Scales the ingress service, in place of its `replicas`.
autoscaling:
  enabled: true
  minReplicas: 2
  maxReplicas: 10
  # Of its CPU request.
  targetCPUPercent: 300

jobs:
  # Default: the release's namespace and name, then "-jobs".
  namespace: ""
  createNamespace: true
  # Lets Jobs share the workspace claim. A worker's envFrom can then name the services' Secrets.
  inReleaseNamespace: false
  # For workers that give no docker.resources.
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { cpu: "2", memory: 2Gi }
  # How long a pod that probably cannot start is given.
  graceSeconds: 30

# A volume that is watched for changes, and that Jobs work in.
workspace:
  enabled: false
  existingClaim: ""
  # A claim for the same storage in the Jobs' namespace. Needed unless jobs.inReleaseNamespace is set.
  jobsClaim: ""
  size: 5Gi
  storageClass: ""
  accessMode: ReadWriteMany

postgres:
  # False for your own: then give url, or existingSecret with the key "url".
  bundled: true
  url: ""
  existingSecret: ""
  # What the bundled one allows, or what your own can spare. Settings that could need more are refused.
  maxConnections: 200
  image: postgres:18
  password: ""
  size: 10Gi
  storageClass: ""
  resources:
    requests: { cpu: 250m, memory: 512Mi }
    limits: { memory: 2Gi }

redis:
  bundled: true
  url: ""
  existingSecret: ""
  image: redis:8
  password: ""
  size: 1Gi
  storageClass: ""
  resources:
    requests: { cpu: 50m, memory: 64Mi }
    limits: { memory: 512Mi }

# An Ingress for /webhook.
ingress:
  enabled: false
  className: ""
  host: ""
  tlsSecret: ""
  annotations: {}
  # Also routes everything else to the console, which has the API behind its key, and /metrics without.
  exposeConsole: false

networkPolicy:
  enabled: true
  # Jobs may reach DNS and public addresses. These are further egress rules, as for a private git server.
  jobsEgress: []

monitoring:
  # These two need the Prometheus operator.
  serviceMonitor: false
  alerts: false
  # A ConfigMap for Grafana's sidecar.
  dashboard: false
  # For the operator's selectors.
  labels: {}
