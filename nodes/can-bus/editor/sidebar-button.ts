import { configNodes } from "../../editor/scopes";

/**
 * Node-RED 4 shows four sidebar buttons, and puts further tabs in a menu. In a flow that has a bus, this tab takes the
 * place of the last of them other than Debug, unless the user has put them in an order of their own.
 */
export function keepButtonInSight(tabId: string): void {
  const bringForward = (): void => {
    const own = $(`#red-ui-tab-${tabId}-link-button`);
    if (
      own.is(":visible") ||
      RED.settings.get<unknown>("editor.sidebar.order", undefined) ||
      configNodes("can-bus").length === 0
    )
      return;
    const displaced = own
      .siblings("[id$='-link-button']:visible")
      .not("#red-ui-tab-debug-link-button")
      .last();
    if (displaced.length === 0) return;
    own.insertBefore(displaced).show();
    displaced.hide();
  };
  RED.events.on("flows:loaded", bringForward);
  RED.events.on("deploy", bringForward);
}
