apiVersion: v1
kind: ConfigMap
metadata:
  name: shop
data:
  APP_ENV: prod
  PORT: '8080'
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  selector:
    matchLabels: { app: shop }
  template:
    metadata:
      labels: { app: shop }
    spec:
      containers:
        - name: shop
          image: shop:1.0.0
          command: [node, dist/main.js]
          envFrom:
            - configMapRef: { name: shop }
          env:
            - name: DB__PASSWORD
              valueFrom:
                secretKeyRef: { name: shop-db, key: password }
