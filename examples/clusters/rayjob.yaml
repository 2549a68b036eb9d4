# One run on a Ray cluster that KubeRay makes for it, and removes afterwards. Build the image from
# the Dockerfile beside this, name it below, and then: kubectl apply --filename rayjob.yaml
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: hybridray-runs
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 5Gi}
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: hybridray
spec:
  # The run folder is on the volume, so a second attempt goes on where the first was stopped.
  entrypoint: >-
    bash -c 'if test -e /runs/ta022/checkpoint.json;
    then hybridray resume /runs/ta022 --workers 32 --time-limit 3600;
    else hybridray solve ta022 --out /runs/ta022 --workers 32 --time-limit 3600; fi'
  backoffLimit: 2
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions: {mode: token}
    enableInTreeAutoscaling: true
    headGroupSpec:
      # With no CPU to offer, it holds only the driver and the coordinator.
      rayStartParams: {num-cpus: "0", disable-usage-stats: "true"}
      template:
        spec:
          securityContext: {fsGroup: 1000}
          containers:
            - name: head
              image: &image YOUR-REGISTRY/hybridray
              resources:
                requests: {cpu: 2, memory: 8Gi}
                limits: {cpu: 2, memory: 8Gi}
              volumeMounts: [{name: runs, mountPath: /runs}]
          volumes:
            - name: runs
              persistentVolumeClaim: {claimName: hybridray-runs}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources:
                  requests: {cpu: 8, memory: 16Gi}
                  limits: {cpu: 8, memory: 16Gi}
