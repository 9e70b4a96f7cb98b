instances: [../inputs/hamlet.txt]
divisions: 2
spacing: auto
speed: 1
