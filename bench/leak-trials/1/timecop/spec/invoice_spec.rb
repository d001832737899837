# frozen_string_literal: true

require 'timecop'
require_relative '../lib/invoice'

RSpec.describe Invoice do
  it 'is due after thirty days' do
    expect(Invoice.new(Date.new(2020, 1, 1)).due_on).to eq(Date.new(2020, 1, 31))
  end

  context 'in its first week' do
    before { Timecop.freeze(Time.local(2020, 1, 5)) }

    it 'is not overdue' do
      expect(Invoice.new(Date.new(2020, 1, 1))).not_to be_overdue
    end
  end

  context 'years later' do
    it 'is overdue' do
      expect(Invoice.new(Date.new(2021, 1, 1))).to be_overdue
    end
  end
end
