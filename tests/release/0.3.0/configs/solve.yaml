service_time: 1
handover: 1
waiting: true
margin: 1
iterations: 500
seed: 3
