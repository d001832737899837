# frozen_string_literal: true

require 'sidekiq'

class WelcomeJob
  include Sidekiq::Worker
end

module Signup
  def self.valid?(email)
    email.include?('@')
  end

  def self.call(email)
    WelcomeJob.perform_async(email) if valid?(email)
  end
end
