# An autoscaling cluster on AWS. Run `ray up cluster.yaml` in this folder: see docs/clusters.md.
cluster_name: hybridray
max_workers: 20
upscaling_speed: 20.0
idle_timeout_minutes: 3

# `ray up` copies your token to every node. Ray's own security group admits only SSH from outside.
auth_mode: token

provider:
  type: aws
  region: us-west-2
  availability_zone: us-west-2a,us-west-2b,us-west-2c
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    # With no CPU to offer, it holds only the driver and the coordinator. It is never a spot machine.
    resources: {CPU: 0}
    max_workers: 0
    node_config:
      InstanceType: m7a.xlarge
      # AWS resolves this to Canonical's latest Ubuntu 24.04 (glibc 2.39) in any region. Ray's own
      # choice is too old for pyarrow. A test fails once this release is out of support.
      ImageId: &ubuntu resolve:ssm:/aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      # Ray's own role may not look up that image, so the head could launch no worker with it.
      # examples/clusters/aws-role.yaml makes this one.
      IamInstanceProfile: {Name: hybridray-head}
      BlockDeviceMappings: &disk [{DeviceName: /dev/sda1, Ebs: {VolumeSize: 50}}]
  spot:
    resources: {CPU: 16}
    min_workers: 0
    max_workers: 20
    node_config:
      InstanceType: c7a.4xlarge
      ImageId: *ubuntu
      BlockDeviceMappings: *disk
      InstanceMarketOptions: {MarketType: spot}

file_mounts:
  ~/hybridray: .
# Not a list of names: rsync would drop those at every depth, and from `ray rsync-down` too.
rsync_filter: [.gitignore]
rsync_exclude: [.git]

# A worker that joins next week must get the versions that the head got today.
cluster_synced_files: [~/versions.txt]

setup_commands:
  - cloud-init status --wait || true
  - test -x ~/.local/bin/uv || (sudo apt-get update && sudo apt-get -o DPkg::Lock::Timeout=300 install --yes pipx && pipx install uv)
  - test -d ~/venv || ~/.local/bin/uv venv --python 3.12.8 ~/venv
  - grep -q venv/bin ~/.bashrc || echo 'export PATH="$HOME/venv/bin:$PATH"' >> ~/.bashrc
  - touch ~/versions.txt
  - ~/.local/bin/uv pip install --python ~/venv --constraint ~/versions.txt --reinstall-package hybridray "$HOME/hybridray[experiments]" boto3

head_setup_commands:
  - ~/.local/bin/uv pip freeze --python ~/venv | grep -v hybridray > ~/versions.txt

# Given your own machines, Ray's second autoscaler counts the head as a worker, and leaves one out.
# gRPC's support for forks now and then crashes the process that serves a ray:// address.
head_start_ray_commands:
  - ray stop
  - ulimit -n 65536; RAY_enable_autoscaler_v2=0 GRPC_ENABLE_FORK_SUPPORT=0 ray start --head --num-cpus=0 --port=6379 --dashboard-host=127.0.0.1 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
