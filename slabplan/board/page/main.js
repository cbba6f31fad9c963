/** Starts the page. The modules draw in the order in which they are first imported, and the colours must come early. */

import "./choosing.js";
import "./colours.js";
import "./headings.js";
import "./timeline.js";
import "./profile.js";
import "./commands.js";
import "./pointer.js";
import { focusTable } from "./coils.js";
import { say } from "./page.js";
import { look, Refusal } from "./server.js";

// Whatever asked, a refusal is shown in one place.
addEventListener("unhandledrejection", (event) => {
  const isRefusal = event.reason instanceof Refusal;
  say([isRefusal ? event.reason.message : `The page has a fault: ${event.reason}. Reload it; no edit is lost.`], true);
  if (isRefusal) event.preventDefault();
});

await look({ unit_id: sessionStorage.getItem("unit") });
focusTable();
