/**
 * Makes the open dialog's Done wait. Node-RED ignores a tray's button while it has the class "disabled", and it
 * presses the same button for Ctrl+Enter and for a click beside the dialog.
 * Returns the function that ends the wait, and carries out a press that came meanwhile if all went well.
 */
export function holdDone(onPress: () => void): (isWell: boolean) => void {
  const done = $("#node-dialog-ok").addClass("disabled");
  let isPressed = false;
  const notePress = (): void => {
    isPressed = true;
    onPress();
  };
  done.on("click", notePress);
  return (isWell) => {
    done.removeClass("disabled").off("click", notePress);
    // The button is off the page while another dialog lies over this one.
    if (isWell && isPressed && done[0]?.isConnected) done.trigger("click");
  };
}
