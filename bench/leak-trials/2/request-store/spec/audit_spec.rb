# frozen_string_literal: true

require_relative '../lib/audit'

RSpec.describe Audit do
  it 'names the actor' do
    Audit.acting_as('admin')
    expect(Audit.entry('refund')).to eq('refund by admin')
  end

  it 'starts with the action' do
    expect(Audit.entry('export')).to start_with('export')
  end

  it 'puts background work down to the system' do
    expect(Audit.entry('cleanup')).to eq('cleanup by system')
  end
end
