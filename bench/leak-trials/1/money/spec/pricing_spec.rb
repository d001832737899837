# frozen_string_literal: true

require_relative '../lib/pricing'

RSpec.describe Pricing do
  it 'converts at the known rate' do
    Money.add_rate('USD', 'EUR', 0.5)
    expect(Pricing.in_euros(1000)).to eq(500)
  end

  it 'labels a price' do
    expect(Pricing.label(1050)).to eq('$10.50')
  end

  it 'has no euro price without a rate' do
    expect(Pricing.in_euros(1000)).to be_nil
  end
end
