apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes.yaml
configMapGenerator:
  - name: mousehole-envoy
    files:
      - envoy.yaml
images:
  # Put the name that you pushed the image under here.
  - name: mousehole
    newName: mousehole
    newTag: 0.1.3
