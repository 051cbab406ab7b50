# The budget: smoke, quick, long or paper.
profile: quick

# The data of two experiments. auto is real in the paper profile, and simulated in the others.
# reaching: auto, simulated, m1, mc_maze_small or mc_maze
reaching: auto
# timing: auto, simulated or dmfc_rsg
timing: auto

# How DVC starts Python, and further arguments for the launcher, such as --cluster or
# --allow-failures.
python: python
launch: ""
