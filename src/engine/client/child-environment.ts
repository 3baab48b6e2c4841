/** The environment of a Node.js process that this package starts. */
export function childEnvironment(): NodeJS.ProcessEnv {
  // Node-RED's options, such as a debugger's port or a preloaded agent, are not for it.
  // Nor are certificates, which take longer to load than all the rest.
  return {
    ...process.env,
    NODE_OPTIONS: undefined,
    NODE_EXTRA_CA_CERTS: undefined,
    ELECTRON_RUN_AS_NODE: "1",
  };
}
