pytest_plugins = ["conformance.harness.plugin"]
