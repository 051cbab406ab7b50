// Stores each sweep's view where MLflow looks for an experiment's columns and order.
function keepViews(views) {
  // Without this, an experiment opens on its pages for traces, which are empty here.
  localStorage.setItem("mlflow.workflowType_v1", '"machine_learning"');
  // The assistant's panel would open by itself, and cover the last columns.
  localStorage.setItem("mlflow.assistant.fab.autoOpenedOnFirstLoad_v1", "true");

  // A view is stored once, so that what the user then changes in it stays.
  function keep(view, isLinked) {
    const { experiments, ...state } = view;
    const place = `MLflowLocalStorage-1.1-ExperimentPage-${JSON.stringify(experiments)}-ReactComponentState`;
    const text = JSON.stringify(state);
    const known = JSON.parse(localStorage.getItem(`xfads-${place}`) || "[]");
    if (isLinked ? known.at(-1) !== text : !known.includes(text)) {
      localStorage.setItem(place, text);
      localStorage.setItem(`xfads-${place}`, JSON.stringify([...known.filter((one) => one !== text), text]));
    }
  }

  function keepLinked() {
    const key = location.hash.match(/(?:viewStateShareKey|view)=(in_\w+)/)?.[1];
    if (views[key]?.experiments) keep(views[key], true);
  }

  // A view with a filter shows only some of an experiment's runs, so it needs its own link.
  for (const view of Object.values(views)) {
    if (view.experiments && !view.searchFilter) keep(view, false);
  }
  keepLinked();
  addEventListener("hashchange", keepLinked);
}
