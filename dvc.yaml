stages:
  data:
    # `reaching` and `timing` are simulated, or cut from a download where params.yaml says so.
    # `cited_videos`, `systems` and `m1` stay empty unless the profile uses them.
    foreach: [pendulum, ball, cited_videos, linear, systems, reaching, timing, m1]
    do:
      cmd: ${python} -m sweeps.datasets ${item} --stage --profile ${profile}
      deps: &makers [xfads/data, xfads/io, sweeps/planning/datasets.py]
      params: [reaching, timing]
      outs:
        - data/${item}

  recordings:
    # Some state no licence, so they stay out of the cache, and `dvc push` never passes them on.
    cmd: ${python} -m sweeps.datasets recordings --stage --profile ${profile}
    deps: *makers
    outs:
      - data/recordings: {cache: false}

  sweeps:
    # The launcher trains only what the MLflow store lacks, and DVC cannot see into the store. So
    # this stage always runs. It takes seconds when there is nothing to do.
    always_changed: true
    # A failed run must not keep the report from being built: the report shows it.
    cmd: ${python} -m sweeps.launch --profile ${profile} --archive runs --allow-failures ${launch}
    deps:
      [data/pendulum, data/ball, data/cited_videos, data/linear, data/systems, data/reaching,
       data/timing, data/m1, data/recordings]
    outs:
      # It also holds the results of your own sweeps, so DVC must not clear it.
      - results: {cache: false, persist: true}
      # The finished runs as files. DVC shares these, and the launcher adds them to any store.
      - runs: {persist: true}

  report:
    cmd: ${python} -m reproduce --profile ${profile}
    deps: [results, reproduce]
    outs:
      - report: {cache: false}
    metrics:
      - metrics/scores.json: {cache: false}
    plots:
      - metrics/scores.csv:
          {cache: false, template: bar_horizontal, x: score, y: run, title: Test score}

  status:
    # Fails if a run has, unless `launch` in params.yaml has --allow-failures.
    always_changed: true
    cmd: ${python} -m sweeps.launch --profile ${profile} --status ${launch}
    deps: [results, report/index.html]
