canisters:
  - name: hub
    build:
      steps:
        - type: script
          commands:
            - scripts/build hub
            - cp build/hub.wasm.gz "$ICP_WASM_OUTPUT_PATH"
    init_args: "(null)"

  - name: backend
    build:
      steps:
        - type: script
          commands:
            - scripts/build backend
            - cp build/backend.wasm.gz "$ICP_WASM_OUTPUT_PATH"
    init_args: "(null)"
