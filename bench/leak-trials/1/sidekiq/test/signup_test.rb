# frozen_string_literal: true

require 'minitest/autorun'
require 'sidekiq/testing'
require_relative '../lib/signup'

class SignupTest < Minitest::Test
  def test_enqueues_a_welcome
    Signup.call('a@example.com')
    assert_equal ['a@example.com'], WelcomeJob.jobs.last['args']
  end

  def test_enqueues_nothing_for_a_bad_address
    Signup.call('a')
    assert_empty WelcomeJob.jobs
  end

  def test_knows_a_good_address
    assert Signup.valid?('a@example.com')
  end
end
