# The budget: smoke, quick, tune, long, paper_cpu or paper.
profile: quick

# Sweeps of your own, which `dvc repro` then runs and reports beside the paper's.
# sweeps: [idea.yaml]

# The data of two experiments. auto is the last choice in the paper profile, and simulated in the
# others. With _all the encoder sees every unit; without it, some are held out for co-smoothing.
# reaching: auto, simulated, m1, mc_maze_small, mc_maze or mc_maze_all
reaching: auto
# timing: auto, simulated, dmfc_rsg or dmfc_rsg_all
timing: auto

# How DVC starts Python, and further arguments for the launcher, such as --cluster or
# --allow-failures.
python: python
launch: ""
