# frozen_string_literal: true

require_relative '../lib/login'

RSpec.describe Login do
  before { OmniAuth.config.test_mode = true }

  let(:auth) { OmniAuth.mock_auth_for(:github) }

  it 'shows the user id' do
    expect(Login.outcome(OmniAuth::AuthHash.new(uid: '7'))).to eq('signed in as 7')
  end

  it 'refuses bad credentials' do
    OmniAuth.config.mock_auth[:github] = :invalid_credentials
    expect(Login.outcome(auth)).to eq('refused: invalid_credentials')
  end

  it 'signs in through the provider' do
    expect(Login.outcome(auth)).to start_with('signed in')
  end
end
