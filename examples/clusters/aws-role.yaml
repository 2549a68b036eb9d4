# What the head of cluster.yaml may do on AWS. Once for each account:
#
#     aws cloudformation deploy --template-file examples/clusters/aws-role.yaml \
#         --stack-name hybridray --capabilities CAPABILITY_NAMED_IAM --region us-west-2
AWSTemplateFormatVersion: "2010-09-09"
Description: Lets the head of a hybridray cluster look up Ubuntu's image and launch workers from it.
Resources:
  Role:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: ec2.amazonaws.com}
            Action: sts:AssumeRole
  Policy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Roles: [{Ref: Role}]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ssm:GetParameters
            Resource: arn:aws:ssm:*:*:parameter/aws/service/canonical/*
          # Ray's own role has this too, and all of S3.
          - Effect: Allow
            Action: ec2:*
            Resource: "*"
          # AWS makes this role when an account asks for its first spot machine.
          - Effect: Allow
            Action: iam:CreateServiceLinkedRole
            Resource: "*"
            Condition: {StringEquals: {"iam:AWSServiceName": spot.amazonaws.com}}
  Profile:
    Type: AWS::IAM::InstanceProfile
    Properties:
      InstanceProfileName: hybridray-head
      Roles: [{Ref: Role}]
