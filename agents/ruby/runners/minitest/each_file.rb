# frozen_string_literal: true

# Stands in for main.rb where the project gives each test file a process of its own: splits the job by file.
require 'rbconfig'

path = ENV.fetch('MTBISECT_JOB')
job = Mtbisect::Json.parse(File.binread(path))
files = ARGV.empty? ? job[:files] : Mtbisect::Json.parse(File.binread(ARGV.shift))
# One seed for all, since a report has only one.
seed = job[:seed] || rand(0xffff)
load_path = ($LOAD_PATH - [Mtbisect::Injection::PRELOAD_FOLDER]).map { |folder| "-I#{folder}" }
passed = files.map do |file|
  part = job.merge(files: [file], steps: job[:steps].select { |step| step[:file] == file }, seed: seed)
  File.binwrite(path, Mtbisect::Json.generate(part))
  system(RbConfig.ruby, *load_path, File.expand_path('main.rb', __dir__))
end
exit!(passed.all?)
