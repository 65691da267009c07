apiVersion: 1
providers:
  - name: Parboard
    type: file
    folder: Parboard
    folderUid: parboard
    allowUiUpdates: false
    options:
      path: /etc/grafana/dashboards/parboard
